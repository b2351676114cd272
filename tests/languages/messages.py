"""`make messages`: brings the catalogues in step with the source, and compiles them."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import polib

from apps.experiments import library
from labsite.languages import CATALOGUES, LANGUAGES

ROOT = Path(__file__).parents[2]
TRANSLATED = [code for code in LANGUAGES if code != "en"]
DOMAINS = {"django": CATALOGUES, "djangojs": CATALOGUES, "library": library.FOLDER / "locale"}


def catalogue_path(domain, code):
    return DOMAINS[domain] / code / "LC_MESSAGES" / f"{domain}.po"


def template_of(domain):
    """The messages that the source has now."""
    return _library_messages() if domain == "library" else _source_messages(domain)


def _library_messages():
    template = polib.POFile()
    for name in library.library_names():
        texts = [holder[key] for holder, key in library.worded_keys(tomllib.loads(library.library_source(name)))]
        if diagram := library.library_diagram(name):
            texts.append(diagram.description)
        for text in texts:
            if not template.find(text):
                template.append(polib.POEntry(msgid=text, occurrences=[(f"{name}.toml", "")]))
    return template


def _source_messages(domain):
    with tempfile.TemporaryDirectory() as folder:
        for part in ("apps", "labsite", "templates") if domain == "django" else ("static/js",):
            shutil.copytree(ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("locale", "__pycache__"))
        Path(folder, "locale").mkdir()
        options = ["-v0", "-l", "es", "-d", domain, "--add-location=file"]
        command = [sys.executable, "-m", "django", "makemessages", *options]
        variables = {name: text for name, text in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        subprocess.run(command, cwd=folder, env=variables, check=True)
        return polib.pofile(f"{folder}/locale/es/LC_MESSAGES/{domain}.po")


def main():
    for domain in DOMAINS:
        template = template_of(domain)
        for code in TRANSLATED:
            path = catalogue_path(domain, code)
            catalogue = polib.pofile(path, wrapwidth=120)
            catalogue.merge(template)
            catalogue[:] = [catalogue.find(entry.msgid, msgctxt=entry.msgctxt) for entry in template]
            catalogue.save()
            catalogue.save_as_mofile(path.with_suffix(".mo"))
            print(f"{path.relative_to(ROOT)}: {len(catalogue.untranslated_entries())} of {len(catalogue)} to translate")


if __name__ == "__main__":
    main()
