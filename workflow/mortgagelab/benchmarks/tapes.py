"""Large tapes in Freddie Mac's layout, made by repeating synthetic loans under new ids."""

from dataclasses import replace
from pathlib import Path

from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.freddie_files import write_freddie_files
from mortgagelab.synthetic.loans import generate_tape
from mortgagelab.synthetic.macro_files import write_macro_files

_SEED = 1
_MOST_LOANS = 9_500
_ROWS_PER_LOAN = 53  # about
_COPIES_IN_A_FILE = 20  # ten million rows
_COPY = "###"  # in an id, the place of the copy's number


def write_large_tape(folder: Path, rows: int) -> int:
    """Write raw/ and macro/ with about so many monthly reports, and return their number."""
    economy = generate_economy(_SEED)
    write_macro_files(economy, folder / "macro")
    copies = -(-rows // (_MOST_LOANS * _ROWS_PER_LOAN))
    tape = generate_tape(economy, -(-rows // (copies * _ROWS_PER_LOAN)), _SEED)
    ids = [f"F05Q1{_COPY}{number:04}" for number in range(len(tape.loans))]
    tape = replace(tape, loans=tape.loans.assign(loan_id=ids))
    write_freddie_files(tape, folder / "raw", _SEED, dirty=False)
    for path in list((folder / "raw").iterdir()):
        lines = path.read_bytes()
        path.unlink()
        for copy in range(copies):
            with path.with_stem(f"{copy // _COPIES_IN_A_FILE:02}_{path.stem}").open("ab") as file:
                file.write(lines.replace(_COPY.encode(), b"%03d" % copy))
    return copies * len(tape.reports)
