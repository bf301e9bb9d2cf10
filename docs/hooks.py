"""What MkDocs needs beyond docs/: the README as its front page, the API, and the files linked to.

So the pages are written once, with links that also work in the repository.
"""

import inspect
import logging
import re
from dataclasses import is_dataclass
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import vnfr_bench

DOCS = Path(__file__).parent
README = DOCS.parent / "README.md"

_LINK = re.compile(r"(?P<image>!?)\[(?P<text>[^][]*)\]\((?P<path>[^():#\s]+)(?P<anchor>#[^()]*)?\)")
_MENU_ROW = re.compile(r"(?m)^\| (\w+) \| (\[.+\(docs/.+) \|$")
_OUR_CLASS = re.compile(r"(vnfr_bench[\w.]*\.(\w+))")
_ON_FIELD_TYPES = (
    "You meet these as the values of fields above, and can read their attributes. "
    "They cannot be imported from `vnfr_bench`."
)
_SHOWN_AS_THEY_ARE = (".png", ".svg", ".pdf", ".html")
_PARTS = {
    "problem": "Instances, plans and their analysis",
    "instances": "Files and generators",
    "methods": "Solving",
    "harness": "Sweeps and stored runs",
    "report": "Reports and statistics",
}


def on_config(config: MkDocsConfig) -> None:
    """The menu follows the README's table of pages."""
    menu = {
        part: [{link["text"].replace("`", ""): Path(link["path"]).name} for link in links]
        for part, cell in _MENU_ROW.findall(README.read_text(encoding="utf-8"))
        for links in [_LINK.finditer(cell)]
    }
    menu["Reference"].append({"API reference": "api.md"})
    config.nav = [{"Home": "index.md"}, *({part: pages} for part, pages in menu.items())]


def on_files(files: Files, config: MkDocsConfig) -> None:
    for page in files.documentation_pages():
        page.content_string = _relinked(DOCS / page.src_uri, files, config)
    files.append(File.generated(config, "index.md", content=_relinked(README, files, config)))
    files.append(File.generated(config, "api.md", content=_reference()))


def on_post_build(config: MkDocsConfig) -> None:
    """Turn the search index into a script, which a page can load from a folder too."""
    index = Path(config.site_dir) / "search" / "search_index.json"
    script = f"window.searchIndex = {index.read_text(encoding='utf-8')};\n"
    index.with_suffix(".js").write_text(script, encoding="utf-8")
    index.unlink()


def _reference() -> str:
    homes = {name: getattr(vnfr_bench, name).__module__ for name in vnfr_bench.__all__}
    lines = ["# API reference", "Import each of these names from `vnfr_bench`."]
    for package, title in _PARTS.items():
        paths = (f"{home}.{name}" for name, home in homes.items() if home.split(".")[1] == package)
        lines += [f"## {title}", *(f"::: {path}" for path in paths)]
    lines += ["## Types of fields", _ON_FIELD_TYPES, *(f"::: {path}" for path in _field_types())]
    return "\n\n".join(lines)


def _field_types() -> list[str]:
    """The classes that are not public themselves, but whose values public classes hold."""
    public = (getattr(vnfr_bench, name) for name in vnfr_bench.__all__)
    classes = (kind for kind in public if isinstance(kind, type) and is_dataclass(kind))
    signatures = (str(inspect.signature(kind)) for kind in classes)
    paths = {match[2]: match[1] for text in signatures for match in _OUR_CLASS.finditer(text)}
    return [path for name, path in sorted(paths.items()) if name not in vnfr_bench.__all__]


def _relinked(page: Path, files: Files, config: MkDocsConfig) -> str:
    """The page's text, with links for the site. A file from outside docs/ is added to the site."""

    def on_site(link: re.Match[str]) -> str:
        target = (page.parent / link["path"]).resolve()
        if not target.exists():
            logging.getLogger("mkdocs").warning("%s: no such file as %s", page.name, link["path"])
        if not target.is_file():
            return link["text"]
        if target == README:
            address = "index.md"
        elif target.is_relative_to(DOCS):
            address = target.relative_to(DOCS).as_posix()
        else:
            address = f"files/{target.relative_to(DOCS.parent).as_posix()}"
            address += ".txt" * (target.suffix not in _SHOWN_AS_THEY_ARE)
            if address not in files.src_uris:
                files.append(File.generated(config, address, abs_src_path=str(target)))
            return f"{link['image']}[{link['text']}]({address})"
        return f"{link['image']}[{link['text']}]({address}{link['anchor'] or ''})"

    return _LINK.sub(on_site, page.read_text(encoding="utf-8"))
