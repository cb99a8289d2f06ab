"""Stand-ins for the functions that wait for a person: in an engine they would wait for ever."""

from pathlib import Path

_AT_THE_KEYBOARD = "keyboard input kbhit yes_or_no menu"
_AT_A_WINDOW = (
    "uiwait waitfor waitforbuttonpress ginput gtext inputdlg listdlg questdlg "
    "uigetdir uigetfile uiputfile"
)
_REFUSAL = "error('{} waits for a person, and a plugin runs unattended; take it out');"
_BODIES = {name: _REFUSAL.format(name) for name in f"{_AT_THE_KEYBOARD} {_AT_A_WINDOW}".split()}
_BODIES["pause"] = f"""\
if (nargin == 0 || isequal(varargin{{1}}, Inf)) && strcmp(builtin('pause', 'query'), 'on')
    {_REFUSAL.format("pause")}
end
[varargout{{1:nargout}}] = builtin('pause', varargin{{:}});"""
# Many files start with `dbstop if error`, which can safely do nothing.
_BODIES["dbstop"] = "varargout = cell(1, nargout);"


def write_stand_ins(folder: Path) -> None:
    folder.mkdir()
    for name, body in _BODIES.items():
        text = f"function varargout = {name}(varargin)\n{body}\nend\n"
        (folder / f"{name}.m").write_text(text, encoding="ascii")
