scenarios: [history]
stresses: {}
