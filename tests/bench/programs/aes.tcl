package require aes
package require crc32
set key [string repeat k 16]
set text [string repeat 0123456789abcdef 800]
set secret [aes::aes -mode cbc -dir encrypt -key $key -iv $key $text]
puts [crc::crc32 $secret]
puts [string equal $text [aes::aes -mode cbc -dir decrypt -key $key -iv $key -- $secret]]
