package require md5 2
puts [md5::md5 -hex [string repeat "the quick brown fox " 25000]]
