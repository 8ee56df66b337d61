"""Write the demo's synthetic tape and economy as raw files."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.freddie_files import write_freddie_files
from mortgagelab.synthetic.loans import generate_tape, true_coefficients
from mortgagelab.synthetic.macro_files import write_macro_files

with step(snakemake) as config:
    economy = generate_economy(config.demo.seed)
    write_macro_files(economy, snakemake.output.macro)
    tape = generate_tape(economy, config.demo.loans, config.demo.seed)
    write_freddie_files(tape, snakemake.output.loans, config.demo.seed)
    write_csv(true_coefficients(), snakemake.output.truth)
