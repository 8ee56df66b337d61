"""What the site needs beyond Markdown that reads well on a git host.

Equations become MathML, which browsers draw with no script or web font. Files outside docs/ that a
page links to are copied into the site, under repository/.
"""

import html
import os
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
LINK = re.compile(r"(?<=\]\()(?!\w+:)([^#)\s]+)")
EQUATION = re.compile(r'(?<=class="arithmatex">)\\([(\[])(.*?)\\[)\]](?=</)', re.DOTALL)
NAME_IN_TABLE = re.compile(r"(?<=<td><code>)[^<]+")
SEPARATOR = re.compile(r"[_/]|\.(?!csv|json|parquet)")
LISTED = (".yaml", ".cff", ".py", ".sh")  # shown as a page, since a browser would download them


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = [Path(page.abs_src_path) for page in files.documentation_pages()]
    while waiting:
        page = waiting.pop()
        for link in LINK.findall(page.read_text(encoding="utf-8")):
            target = (page.parent / link).resolve()
            if not target.is_file() or _address(target) in files.src_uris:
                continue
            if target.suffix in LISTED:
                text, name = target.read_text(encoding="utf-8"), target.relative_to(DOCS.parent)
                source = {"content": f"# {name}\n\n```{target.suffix[1:]}\n{text}```\n"}
            else:
                source = {"abs_src_path": str(target)}
            files.append(File.generated(config, _address(target), **source))
            if target.suffix == ".md":
                waiting.append(target)
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.abs_src_path is None:
        return markdown
    folder, here = Path(page.file.abs_src_path).parent, Path(page.file.src_uri).parent
    return LINK.sub(lambda m: os.path.relpath(_address((folder / m[0]).resolve()), here), markdown)


def on_page_content(content: str, **_: object) -> str:
    # A long name may wrap after a separator, so that its table fits a phone.
    content = NAME_IN_TABLE.sub(lambda m: SEPARATOR.sub(r"\g<0><wbr>", m[0]), content)
    return EQUATION.sub(
        lambda m: convert(html.unescape(m[2]), display="block" if m[1] == "[" else "inline"),
        content,
    )


def _address(file: Path) -> str:
    """Where a file of the repository lies in the site."""
    if file.is_relative_to(DOCS):
        return file.relative_to(DOCS).as_posix()
    suffix = ".md" if file.suffix in LISTED else ""
    return f"repository/{file.relative_to(DOCS.parent).as_posix()}{suffix}"
