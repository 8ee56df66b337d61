# Rebuilds data/reference/long-history/estimates.json:
#   snakemake --cores 1 --configfile config/long-history.yaml -- long_history
name: rebuilt-long-history
economy:
  long_history_workbook: ../data/long-history/JSTdatasetR6.xlsx
