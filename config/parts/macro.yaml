macro:
  # dir may also be a list of folders. docs/macro-data.md describes the files.
  house_prices: auto    # fmhpi (Freddie Mac's index) | auto, which takes it only if there is no other
  # For tables of your own series:
  nation: null          # the region that stands for the whole country; a blank region always does
  rates: auto           # percent | fraction | auto, which stops where the values leave a doubt
  date_order: auto      # mdy | dmy, for a file whose dates can be read both ways
  download:             # for `mortgagelab fetch-macro`; a run never uses the network
    email: null         # or --email; sent only to email_hosts, which refuse requests without one
    email_hosts: [download.bls.gov]
    retries: 3
    wait_seconds: 1     # before the first retry; doubled for each further one
    timeout_seconds: 60
    max_megabytes: 500
    files:              # name: address; null leaves a file out
      hpi_at_us_and_census.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_us_and_census.csv
      hpi_at_state.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_state.csv
      hpi_at_metro.csv: https://www.fhfa.gov/hpi/download/quarterly_datasets/hpi_at_metro.csv
      fmhpi_master_file.csv: https://www.freddiemac.com/fmac-resources/research/docs/fmhpi_master_file.csv
      PMMS_history.csv: https://www.freddiemac.com/pmms/docs/PMMS_history.csv
      UNRATE.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=UNRATE
      DRTSCLCC.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DRTSCLCC
      DGS3MO.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS3MO
      DGS6MO.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS6MO
      DGS1.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS1
      DGS2.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS2
      DGS3.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS3
      DGS5.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS5
      DGS7.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS7
      DGS10.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS10
      DGS30.csv: https://fred.stlouisfed.org/graph/fredgraph.csv?id=DGS30
      la.data.3.AllStatesS.txt: https://download.bls.gov/pub/time.series/la/la.data.3.AllStatesS
      la.data.60.Metro.txt: https://download.bls.gov/pub/time.series/la/la.data.60.Metro
      la.area.txt: https://download.bls.gov/pub/time.series/la/la.area
