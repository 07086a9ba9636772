"""Commands whose help comes in sections, short and long, and options that lose no value."""

from collections.abc import Sequence
from typing import Any

import click

# In the order of the help. Only --help shows the last ones.
MAIN, CHANGES, OUTPUT, LARGE = "Options", "Constraints and changes", "Output", "Memory and threads"
READING, RESEARCH = "Reading a graph", "Research"
_SHORT = (MAIN, CHANGES, OUTPUT, LARGE)
_LONG = (*_SHORT, READING, RESEARCH)


class Option(click.Option):
    """A second value is a usage error, unless the values add up or the option is a mere setting."""

    def __init__(
        self, names: Sequence[str], section: str, *, last_wins: bool = False, **settings: Any
    ) -> None:
        self.section = section
        is_flag = settings.get("is_flag") or "/" in names[0]
        if not (last_wins or is_flag or settings.get("multiple")):
            self._default = settings.pop("default", None)
            settings |= {"multiple": True, "callback": self._only}
        super().__init__(names, **settings)

    def _only(self, context: click.Context, option: click.Parameter, values: Sequence[Any]) -> Any:
        if len(distinct := list(dict.fromkeys(values))) > 1:
            raise click.UsageError(
                f"{self.opts[-1]} takes one value, and was given {distinct[0]} and {distinct[1]}.",
                context,
            )
        return values[0] if values else self._default


class Command(click.Command):
    def get_help_option(self, ctx: click.Context) -> None:
        return None

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*self.params, *_HELP]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, Option)]
        shown = _LONG if ctx.meta.get("long_help") else _SHORT
        for section in shown:
            records = (each.get_help_record(ctx) for each in options if each.section == section)
            if rows := [record for record in records if record]:
                with formatter.section(section):
                    formatter.write_dl(rows, col_max=22)
        if more := [
            name for name in _LONG[len(shown) :] if any(each.section == name for each in options)
        ]:
            formatter.write_paragraph()
            formatter.write_text(f"--help adds the options for {' and for '.join(more).lower()}.")

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            for example in (self.epilog or "").splitlines():
                formatter.write(f"  psacert {self.name} {example}\n")


def _show_help(context: click.Context, option: click.Parameter, given: bool) -> None:
    if given and not context.resilient_parsing:
        context.meta["long_help"] = option.opts == ["--help"]
        click.echo(context.get_help())
        context.exit()


_HELP = [
    Option(
        [flag],
        OUTPUT,
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=_show_help,
        help=text,
    )
    for flag, text in (("-h", "Show the common options."), ("--help", "Show all options."))
]
