"""What MkDocs adds to the pages: the two references, from the code, and typeset equations."""

import argparse
import re
from pkgutil import resolve_name

from latex2mathml.converter import convert

from bassfit.cli.commands import new_parser


def on_page_markdown(markdown: str, page, **_) -> str:
    """Complete one page."""
    if page.file.src_uri == "reference/api.md":
        markdown = re.sub(r"^`[\w.]+`(, `[\w.]+`)*$", _documented, markdown, flags=re.M)
    markdown = re.sub("<!-- commands -->", lambda _: _commands(), markdown)
    return re.sub(r"^```math\n(.*?)^```", _equation, markdown, flags=re.M | re.S)


def _documented(line: re.Match[str]) -> str:
    """Replace a line of public names with their docstrings."""
    blocks = []
    for name in re.findall(r"[\w.]+", line[0]):
        found = resolve_name(f"bassfit.{name}" if "." in name else f"bassfit:{name}")
        blocks.append(f"::: {found.__module__}.{found.__name__}")
    return "\n\n".join(blocks)


def _commands() -> str:
    """Describe every command. A group of flags that several share stands under the first."""
    commands = next(x for x in new_parser()._actions if isinstance(x, argparse._SubParsersAction))
    texts, homes = [], {}
    for name, parser in commands.choices.items():
        inputs = [_usage(x) for x in parser._actions if not x.option_strings or x.required]
        texts += [f"## {name}", f"`{' '.join(['bassfit', name, *inputs])}`", parser.description]
        for group in parser._action_groups:
            rows = [_row(x) for x in group._group_actions if x.dest != "help"]
            table = "\n".join(["| argument | meaning |", "| --- | --- |", *rows])
            if group in (parser._positionals, parser._optionals):
                texts += [table] if rows else []
            elif (home := homes.setdefault(table, name)) == name:
                texts += [f"**{group.title.capitalize()}**", table]
            else:
                texts.append(f"**{group.title.capitalize()}:** as for [{home}](#{home}).")
    return "\n\n".join(filter(None, texts))


def _usage(action: argparse.Action) -> str:
    return argparse.HelpFormatter("bassfit")._format_action_invocation(action)


def _row(action: argparse.Action) -> str:
    meaning = (action.help or "") % vars(action)
    return f"| `{_usage(action)}` | {meaning} |"


def _equation(block: re.Match[str]) -> str:
    """Write MathML, which browsers set without any script."""
    mathml = convert(block[1], display="block")
    return f'<div style="overflow-x: auto; padding: 0.5em 0">{mathml}</div>'
