"""What joins the library to Snakemake: starting a run, and the frame around each step."""
