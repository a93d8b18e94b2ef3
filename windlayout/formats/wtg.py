"""WAsP's turbine format, `.wtg`."""

import re
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

import numpy as np
from defusedxml import DefusedXmlException, sax

from windlayout.errors import InputError
from windlayout.formats.curves import checked_curve
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.formats.text import read_text, to_number
from windlayout.turbine.types import Control, Curve, Datasheet


def read_wtg(path: Path, options: ReadOptions) -> Reading[Datasheet]:
    root = _parse(path, options)
    if root.tag != "WindTurbineGenerator":
        raise InputError(f"The root element is <{root.tag}>, not <WindTurbineGenerator>.", path, root.line)
    tables = [_curve(table) for table in root.all("PerformanceTable")]
    if not tables:
        raise InputError("The file has no <PerformanceTable>.", path, root.line)
    by_density: dict[float, Curve] = {}
    for curve in tables:
        by_density.setdefault(curve.air_density, curve)
    warnings: tuple[str, ...] = ()
    if len(by_density) < len(tables):
        warnings = (f"{path.name} holds several operating modes. The first table at each air density is used.",)
    heights = [to_number(height.text.replace(",", ".")) for height in root.all("Height")]
    system = root.attributes.get("ControlSystem", "").lower()
    control: Control | None = "pitch" if "pitch" in system else "stall" if "stall" in system else None
    sheet = Datasheet(
        name=root.attributes.get("Description", "").strip() or path.stem,
        curves=tuple(by_density.values()),
        diameter_m=root.number("RotorDiameter"),
        hub_height_m=next(filter(None, heights), None),
        control=control,
    )
    return Reading(sheet, warnings=warnings)


class _Element:
    """ElementTree forgets line numbers, and errors must name them."""

    def __init__(self, path: Path, line: int, tag: str, attributes: dict[str, str]) -> None:
        self.path, self.line, self.tag, self.attributes = path, line, tag, attributes
        self.text = ""
        self.descendants: list[_Element] = []

    def all(self, tag: str) -> list["_Element"]:
        return [element for element in self.descendants if element.tag == tag]

    def number(self, name: str) -> float:
        text = self.attributes.get(name)
        if text is None or (value := to_number(text.replace(",", "."))) is None:
            fault = "is missing" if text is None else f"is '{text}', which is not a number"
            raise InputError(f"{name} of <{self.tag}> {fault}.", self.path, self.line)
        return value

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.attributes.get(name) else None


class _TreeBuilder(ContentHandler):
    _DEEPEST = 50

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.open = [_Element(path, 0, "", {})]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        path, line = self.open[0].path, self._locator.getLineNumber()  # type: ignore[attr-defined]
        if len(self.open) > self._DEEPEST:
            raise InputError("The XML is nested too deeply.", path, line)
        element = _Element(path, line, name.rpartition(":")[2], dict(attrs.items()))
        for ancestor in self.open:
            ancestor.descendants.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].text += content


def _parse(path: Path, options: ReadOptions) -> _Element:
    # Editors change a file's encoding and leave its declaration, so the text is decoded first.
    text = re.sub(r"<\?xml.*?\?>", "", read_text(path, options.encoding).content, count=1)
    builder = _TreeBuilder(path)
    try:
        sax.parseString(text.encode(), builder)
    except SAXParseException as error:
        raise InputError(f"The XML is broken: {error.getMessage()}.", path, error.getLineNumber()) from None
    except DefusedXmlException:
        raise InputError("The XML defines entities, which are not allowed.", path) from None
    return builder.open[0].descendants[0]


def _curve(table: _Element) -> Curve:
    points = table.all("DataPoint")
    values = [(p.number("WindSpeed"), p.number("PowerOutput") / 1000, p.number("ThrustCoEfficient")) for p in points]
    strategy = next(iter(table.all("StartStopStrategy")), table)
    return checked_curve(
        table.path,
        [point.line for point in points],
        np.array(values),
        table.number("AirDensity"),
        strategy.optional_number("LowSpeedCutIn"),
        strategy.optional_number("HighSpeedCutOut"),
        table.optional_number("StationaryThrustCoEfficient"),
    )
