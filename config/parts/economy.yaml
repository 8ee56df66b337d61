scenarios: []
stresses: {}
