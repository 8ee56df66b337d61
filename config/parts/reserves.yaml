reserves: {}
