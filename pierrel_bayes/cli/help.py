"""`--help` in Japanese, as plain lines: Typer's tables cut off a sentence that has no spaces to break at."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from pierrel_bayes.cli import console
from pierrel_bayes.support.messages import Message, labelled, sentences, show


def translate_help(group: Any) -> None:
    """Make the `pierrel` command, and each command under it, give its help in the console's language."""
    for command in (group, *group.commands.values()):
        command.format_help = partial(_print_help, command)


def _print_help(command: Any, context: Any, _formatter: Any) -> None:
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    console.say(labelled(Message("Usage"), usage), "", _translated(command.help), "")
    for name, text in _entries(command):
        console.say(name, indent=2)
        console.say(text, indent=6)


def _translated(text: str) -> str:
    return show(text, console.language())


def _entries(command: Any) -> Iterator[tuple[str, str]]:
    """Each command, argument and option as it is typed, with what it does."""
    yield from ((name, _translated(each.help)) for name, each in getattr(command, "commands", {}).items())
    for option in command.params:
        is_flag = getattr(option, "is_flag", False)
        names = " / ".join(name for name in (*option.opts, *option.secondary_opts) if name.startswith("-"))
        value = "" if is_flag else option.metavar or _translated("VALUE")
        said = [_translated(option.help)]
        if option.required:
            said.append(Message("It is needed."))
        elif isinstance(option.show_default, str):
            said.append(Message("By default: {value}.", value=_translated(option.show_default)))
        elif option.default is not None and not is_flag:
            said.append(Message("By default: {value}.", value=str(option.default)))
        yield f"{names} {value}".strip(), sentences(said)
