donchev: {}
