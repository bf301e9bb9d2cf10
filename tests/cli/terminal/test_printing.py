"""Lines and tables on the terminal, with users' names in them."""

from vnfr_bench.cli.terminal.printing import complain, say, say_some, say_table, some


def test_a_name_cannot_drive_the_terminal(capsys):
    say("\x1b[2JZürich [bold]")
    complain("one\x07\ntwo")
    assert capsys.readouterr() == ("\\x1b[2JZürich [bold]\n", "one\\x07\ntwo\n")


def test_a_long_list_says_what_it_leaves_out(capsys):
    say_some("abcde", most=2)
    assert capsys.readouterr().out == "  a\n  b\n  ... and 3 more\n"
    assert some(list("abcdefghijkl")) == "a, b, c, d, e, f, g, h, i, j and 2 more"


def test_columns_are_in_line(capsys):
    say_table([("site", "slots"), ("Marseille", "2")], right=(False, True))
    assert capsys.readouterr().out == "  site       slots\n  Marseille      2\n"
