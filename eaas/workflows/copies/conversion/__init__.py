"""Converting files to today's formats. Originals are only ever read.

async with open_converter(installation) as converter:
    if target := converter.access_format(facts):
        report = await converter.convert(file, target.id, copy, name=name, facts=facts)
"""

from eaas.conversion.formats import Format
from eaas.conversion.report import Property, Report
from eaas.workflows.copies.conversion.configuration import FormatRisk, format_risks
from eaas.workflows.copies.conversion.converter import Converter, open_converter

__all__ = [
    "Converter",
    "Format",
    "FormatRisk",
    "Property",
    "Report",
    "format_risks",
    "open_converter",
]
