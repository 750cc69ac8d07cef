"""The files with which a museum gives the site its face."""

LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 96 48">
<script>document.documentElement.setAttribute("data-ran", "yes")</script>
<style>path { fill: #0b5c6b }</style>
<path d="M0 48V0l24 24L48 0v48zM54 0h42L54 48z"/><circle cx="86" cy="38" r="10" fill="#e8a400"/>
</svg>"""
FILES = {
    "logo.svg": LOGO,
    "footer.md": "Media Art Museum, 1 Quay Street\n\n- [Visit us](https://museum.test/visit)\n",
    "footer.de.md": "**Museum für Medienkunst** · Am Kai 1, 20095 Hamburg\n\n"
    "- [Besuch planen](https://museum.test/besuch)\n- [Zahlen](/statistics)\n",
    "imprint.md": "# Imprint\n\nMedia Art Museum\n1 Quay Street\n",
    "imprint.de.md": "# Impressum\n\nMuseum für Medienkunst\nAm Kai 1\n20095 Hamburg\n\n"
    "## Kontakt\n\nSchreiben Sie an <post@museum.test>. Siehe auch [Datenschutz](/privacy).\n",
    "privacy.de.md": "Wir setzen nur bei der Anmeldung Cookies.\n",
}


def add_own_pages(data_folder, files=FILES):
    folder = data_folder / "site"
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
