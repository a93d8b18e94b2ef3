definitions:
  wind_turbine:
    rated_power: {maximum: 3350000}
  rotor:
    radius: {default: 65}
  hub:
    height: {default: 110}
  operating_mode:
    cut_in_wind_speed: {default: 4}
    rated_wind_speed: {default: 9.8}
    cut_out_wind_speed: {default: 25}
