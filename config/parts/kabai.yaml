kabai: {}
