"""Every message has its Chinese, with the same placeholders, and no translation is left over."""

import ast
import re
from functools import cache
from pathlib import Path
from string import Formatter

import polib

import hmp_desktop
from hmp_desktop.base.paths import resource
from hmp_desktop.base.text import Message, _, listing, plural, speaking

SOURCE = Path(hmp_desktop.__file__).parent
TEMPLATE_ARGUMENT = {"_": 0, "N_": 0, "Message": 0, "plural": 1}


@cache
def calls():
    return [
        (f"{file.relative_to(SOURCE)}:{node.lineno}", node)
        for file in sorted(SOURCE.rglob("*.py"))
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
    ]


def templates():
    for place, call in calls():
        if (name := getattr(call.func, "id", "")) in TEMPLATE_ARGUMENT:
            yield place, call.args[TEMPLATE_ARGUMENT[name]]


def used():
    return {node.value: place for place, node in templates() if isinstance(node, ast.Constant)}


@cache
def entries():
    files = sorted(resource("locale", "zh_CN").glob("*.po"))
    return [(file.name, entry) for file in files for entry in polib.pofile(str(file), encoding="utf-8")]


def placeholders(template):
    return {name for _text, name, _spec, _conversion in Formatter().parse(template) if name}


def report(lines):
    assert not lines, "\n" + "\n".join(lines)


def test_no_message_is_built_before_it_is_translated():
    report([place for place, node in templates() if isinstance(node, ast.JoinedStr | ast.BinOp | ast.IfExp)])


def test_every_message_is_translated():
    translated = {entry.msgid for _file, entry in entries() if entry.msgstr}
    report([f"{place}: {text!r}" for text, place in used().items() if text not in translated])


def test_every_translation_is_used():
    texts = used()
    report([f"{file}: {entry.msgid!r}" for file, entry in entries() if entry.msgid not in texts])


def test_a_message_is_translated_once():
    first = {}
    twice = [(file, entry.msgid) for file, entry in entries() if first.setdefault(entry.msgid, entry) is not entry]
    report([f"{file}: {text!r}" for file, text in twice])


def test_translations_keep_their_placeholders():
    wrong = [(file, entry) for file, entry in entries() if placeholders(entry.msgid) != placeholders(entry.msgstr)]
    report([f"{file}: {entry.msgid!r}" for file, entry in wrong])


def test_no_widget_is_given_bare_english():
    shows_text = re.compile(
        r"set(Text|WindowTitle|ToolTip|PlaceholderText|AccessibleName|Title|Suffix)|add(Tab|Row|Item|Action|Menu)"
        r"|Q(Label|PushButton|CheckBox|RadioButton|GroupBox|Action)|plain_label"
    )
    report(
        [
            place
            for place, call in calls()
            if shows_text.fullmatch(getattr(call.func, "attr", getattr(call.func, "id", "")))
            and call.args
            and isinstance(text := getattr(call.args[0], "value", None), str)
            and re.search("[a-z]{3}", text)
            and text != "HMP Desktop"
        ]
    )


def test_a_message_is_worded_in_the_language_of_the_moment():
    message = Message("found “{value}”", value="{x}")
    assert str(message) == "found “{x}”"
    with speaking("zh"):
        assert str(message) == "读到“{x}”"
        assert listing("ABC", most=2) == "A、B 及另外 1 个"
    assert _("Cancel") == "Cancel"
    assert [plural("{count} day", "{count} days", count) for count in (1, 2)] == ["1 day", "2 days"]
