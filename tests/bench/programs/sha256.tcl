package require sha256
puts [sha2::sha256 -hex [string repeat "the quick brown fox " 6000]]
