ekhaus: {}
