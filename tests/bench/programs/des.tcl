package require des
package require base32
set secret [DES::des -mode cbc -dir encrypt -key 12345678 [string repeat abcdefgh 16000]]
puts [string range [base32::encode $secret] end-39 end]
