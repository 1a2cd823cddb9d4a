"""Shows a command for the visitor to copy."""

from collections.abc import Sequence

import streamlit as st

from explorer.ui.shell import Shell, command_text, needs_powershell, shell_for

# A longer command, wrapped, would fill the screen.
_LONGEST_WRAPPED = 400


def visitors_shell() -> Shell:
    return shell_for(st.context.headers.get("User-Agent", ""))


def command_box(words: Sequence[str]) -> None:
    """Draw the command, quoted for the visitor's system, which need not be the server's."""
    shell = visitors_shell()
    text = command_text(words, shell)
    st.code(text, language=shell.value, wrap_lines=len(text) < _LONGEST_WRAPPED)
    if shell is Shell.WINDOWS and needs_powershell(words):
        st.caption("Run it in PowerShell: Command Prompt would misread a name in it.")
