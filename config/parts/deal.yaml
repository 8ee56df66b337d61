deal: {}
