rajaratnam: {}
