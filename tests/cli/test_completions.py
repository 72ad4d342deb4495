"""Each shell is asked what it would offer, and --help is the oracle."""

import os
import pty
import re
import select
import shutil
import subprocess
from pathlib import Path

import pytest

from names import tool_flags
from tool import ENVIRONMENT, output, refusal, write


def by_bash(lines):
    """As bash does, it offers files where there is no reply, unless compopt has turned that off."""
    script = "source ./script; compopt() { files_are_off=1; }\n"
    for line in lines:
        words = re.findall(r"=|[^ =]+", line) + [""] * line.endswith(" ")
        script += f"""COMP_WORDS=({" ".join(map(repr, words))}) COMP_CWORD={len(words) - 1}
            files_are_off=; _hashbound
            [[ $COMPREPLY$files_are_off ]] || COMPREPLY=($(compgen -f -- '{words[-1]}'))
            echo "${{COMPREPLY[@]}}"\n"""
    return subprocess.check_output(["bash", "-c", script], text=True).splitlines()


def by_fish(lines):
    script = "source script\n"
    for line in lines:
        script += f"echo (complete -C '{line}' | string replace -r '\\t.*' '' | "
        script += "string replace -r '^--.*=' '')\n"
    # fish completes only a command that it can find.
    script = "function hashbound; end\n" + script
    return subprocess.check_output(["fish", "-N", "-c", script], text=True).splitlines()


def by_zsh(lines):
    """zsh completes only at a terminal, so it gets one, and each match is noted as it is added."""
    write(
        "start",
        r"""autoload -U compinit; compinit -u -D; source ./script
        compadd() {
          local -a found
          [[ " $* " == *\ -[ADO]\ * ]] || { builtin compadd -O found "$@"; offered+=($found) }
          builtin compadd "$@"
        }
        offer() {
          local -aU offered
          _main_complete
          compstate[list]= compstate[insert]=
          print -r -- $offered >>offers
        }
        zle -C offer complete-word offer; bindkey -e; bindkey '^I' offer""",
    )
    # A zsh that tools/setup has only unpacked looks for its parts where they would be installed.
    root = Path(shutil.which("zsh")).parents[1].as_posix().removesuffix("/usr").rstrip("/")
    write(".zshenv", f"unsetopt rcs; fpath=({root}$^fpath); module_path=({root}$^module_path)")
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    environment = ENVIRONMENT | {"TERM": "dumb", "PS1": "ready>", "ZDOTDIR": os.getcwd()}
    with subprocess.Popen(["zsh", "-i"], env=environment, start_new_session=True, **streams) as job:
        try:
            for keys in ["source ./start\n", *(f"{line}\t\x15\n" for line in lines), "exit\n"]:
                shown = b""
                while not re.search(rb"(\A|\n)[^\n]*ready>[^\n]*\Z", shown):
                    assert select.select([screen], [], [], 60)[0], shown
                    shown += os.read(screen, 4096)
                os.write(screen, keys.encode())
            job.wait(60)
        finally:
            job.kill()
    os.close(terminal)
    os.close(screen)
    with open("offers") as offers:
        return offers.read().splitlines()


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_a_shell_offers_commands_flags_choices_and_files(shell):
    write("script", output("completions", shell))
    write("words.txt", "")
    flags = tool_flags()
    expected = {
        "hashbound ": {*flags, "help"},
        "hashbound di": {"diff", "digest"},
        "hashbound --v": {"--version"},
        "hashbound help ve": {"verify"},
        "hashbound completions ": {"bash", "zsh", "fish"},
        "hashbound build wo": {"words.txt"},
        "hashbound build a.txt -o wo": {"words.txt"},
        "hashbound update a --put wo": {"words.txt"},
        "hashbound build --threads wo": set(),
        "hashbound build --table wo": {"words.txt"},
        "hashbound join a b --how ": {"left", "inner", "semi", "anti"},
        "hashbound join a b --how=in": {"inner"},
        "hashbound build near --format ": {"lines", "csv", "tsv", "jsonl", "cdb"},
        "hashbound near --format ": {"npy", "fvecs", "bvecs", "idx", "csv", "tsv"},
    }
    for command, names in flags.items():
        expected[f"hashbound {command} --"] = {"--help", *(x for x in names if x[1] == "-")}
    offers = {"bash": by_bash, "zsh": by_zsh, "fish": by_fish}[shell](expected)
    assert dict(zip(expected, (set(x.split()) for x in offers), strict=True)) == expected


def test_another_shell_is_refused():
    assert 'one of bash, zsh, fish, not "csh"' in refusal("completions", "csh")
