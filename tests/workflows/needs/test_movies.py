"""Which works go to the movie player, now and from earlier versions."""

from eaas.catalog.tables.artifacts import Artifact
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.needs.environment_offers import accept_offers, list_offers
from eaas.workflows.needs.rereading import reread
from tests.guests import movies
from tests.media.characterise.specimens import CODE, mac_binary, resource_fork
from tests.support.discs import disc_of, win32_program, with_audio, write_folder
from tests.workflows.needs.test_players import set_column

FILM = movies.film(["red"])


async def add(installation, source):
    return (await ingest(installation, [source], Description(), agent="test")).artifact


async def test_only_discs_of_nothing_but_films_or_sound_go_to_it(installation, tmp_path):
    bundled = {"Films/a.mov": FILM, "QuickTime/Setup.exe": win32_program()}
    application = mac_binary(b"Piece", b"APPL", b"", resource_fork(CODE))
    sources = [
        disc_of(tmp_path / "bundled.iso", bundled),
        disc_of(tmp_path / "sounds.iso", {"a.wav": movies.tone(440, 1)}),
        write_folder(tmp_path / "mac", {"Art/Piece.bin": application, "intro.mov": FILM}),
    ]
    films, sounds, mac = [(await add(installation, source)).environment for source in sources]
    assert (films, sounds) == ("movie", "movie")
    assert mac.startswith("mac-os")


async def test_works_that_an_earlier_version_read_are_offered_it(installation, tmp_path):
    film = await add(installation, disc_of(tmp_path / "a.iso", {"a.mov": FILM}))
    album = await add(
        installation, with_audio(disc_of(tmp_path / "b.iso", {"a.txt": b"a"}), 440, 1)
    )
    for work, environment in (film, "windows-98"), (album, None):
        await set_column(installation, work, reading={"platforms": ["windows"], "year": 1999})
        await set_column(installation, work, environment=environment, reading_version=0)
    assert await list_offers(installation) == []

    await reread(installation)
    moved = await accept_offers(installation, None, "ada")
    assert [(o.artifact, o.offered.id) for o in moved] == [(film.id, "movie"), (album.id, "movie")]
    async with installation.database.read() as transaction:
        assert (await transaction.get(Artifact, film.id)).reading["year"] == 1999
