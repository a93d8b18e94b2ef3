from windlayout.cli import main

main()
