import io
import zipfile

import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.sandbox import Sandbox
from eaas.workflows.playback.file_transfer import printout as ghostscript
from eaas.workflows.playback.file_transfer.printout import convert, split_jobs

EXIT = b"\x1b%-12345X"


def page(words, before=b""):
    return (
        b"%!PS-Adobe-3.0\r\n" + before + b"/Helvetica findfont 24 scalefont setfont\r\n"
        b"72 720 moveto (" + words + b") show showpage\r\n%%EOF\r\n"
    )


def with_pjl(job):
    opening = b"@PJL JOB\r\n@PJL ENTER LANGUAGE = POSTSCRIPT\r\n"
    return EXIT + opening + job + b"\x04" + EXIT + b"@PJL EOJ\r\n" + EXIT


def pages(pdf):
    return [leaf.get_textpage().get_text_range() for leaf in pypdfium2.PdfDocument(pdf)]


@pytest.fixture
def printed(tmp_path):
    return lambda content: convert(content, tmp_path, Sandbox(True))


def test_jobs_in_every_wrapper_become_one_pdf(printed):
    picture = b"%%BeginDocument: a.eps\r\n%!PS-Adobe-3.0\r\n%%EOF\r\n%%EndDocument\r\n"
    tagged = b"\x01M" + page(b"Five").replace(b"\r", b"\x01M")
    jobs = [page(b"One", picture), page(b"Two"), b"\x04", page(b"Three"), b"\x04"]
    result = printed(b"".join([*jobs, with_pjl(page(b"Four")), with_pjl(tagged)]))
    assert result.media_type == "application/pdf"
    assert pages(result.content) == ["One", "Two", "Three", "Four", "Five"]


def test_text_becomes_utf_8(printed):
    result = printed("Grüße ─\r\n\f".encode("cp437"))
    assert (result.extension, result.content.decode()) == ("txt", "Grüße ─\r\n\f")


def test_another_printer_language_stays_as_it_is(printed):
    pcl = EXIT + b"@PJL ENTER LANGUAGE = PCL\r\n\x1bE\x1b*b2W\x04\x00" + EXIT
    result = printed(pcl)
    assert (result.extension, result.content) == ("prn", pcl)


def test_a_cancelled_job_and_text_spoil_no_other(printed):
    result = printed(b"%!PS-Adobe-3.0\r\n(cut sh\x04" + page(b"Whole") + b"A line\r\n")
    archive = zipfile.ZipFile(io.BytesIO(result.content))
    assert archive.namelist() == ["job-1.ps", "job-2.pdf", "job-3.txt"]
    assert pages(archive.read("job-2.pdf")) == ["Whole"]
    assert archive.read("job-3.txt") == b"A line"


def test_a_job_that_never_ends_is_given_back(printed, monkeypatch):
    monkeypatch.setattr(ghostscript, "SECONDS", 1)
    assert printed(page(b"Never", b"{} loop\r\n")).extension == "ps"


def test_a_job_that_is_too_large_is_given_back(printed, monkeypatch):
    monkeypatch.setattr(ghostscript, "LARGEST_PDF", 500)
    assert printed(page(b"Large")).extension == "ps"


def test_a_job_cannot_read_a_file(printed, tmp_path):
    (other := tmp_path / "other").write_text("private")
    assert printed(page(b"Read", b"(%s) (r) file pop\r\n" % bytes(other))).extension == "ps"


PIECES = [EXIT, b"\x04", b"%!PS-Adobe-3.0\n", b"%%EOF", b"%%BeginDocument", b"\x01M", b"\n", b"Z"]


@given(st.lists(st.sampled_from(PIECES)).map(b"".join))
def test_splitting_loses_nothing_but_wrappers(stream):
    assert sum(job.content.count(b"Z") for job in split_jobs(stream)) == stream.count(b"Z")
