# Hashes, checksums, ciphers and encodings.
source [file join [file dirname [info script]] lib work.tcl]
set text [prose 1500]

show {md4 md5 sha1 sha256 ripemd128 ripemd160} {
    join [lmap hash {
        md4::md4 md5::md5 sha1::sha1 sha2::sha256 sha2::sha224
        ripemd::ripemd128 ripemd::ripemd160
    } {list $hash [$hash -hex $::text] [$hash -hex ""]}] \n
}
show {sha1 md5 md5crypt otp} {
    list [sha1::hmac -hex -key secret $::text] [md5::hmac -hex -key secret $::text] \
        [md5crypt::md5crypt password saltsalt] \
        [otp::otp-md5 -words -count 20 -seed seed "a pass phrase"]
}
show {crc16 crc32 cksum sum} {
    list [crc::crc16 $::text] [crc::crc-ccitt $::text] [crc::crc32 $::text] \
        [crc::cksum $::text] [crc::sum -sysv $::text] [crc::sum -bsd $::text]
}
show {aes des blowfish rc4 sha1} {
    set plain [string range $::text 0 1023]
    join [lmap {cipher key_size} {aes::aes 32 DES::des 24 blowfish::blowfish 16} {
        set key [string range $::text 100 99+$key_size]
        set sealed [$cipher -mode cbc -dir encrypt -key $key $plain]
        set opened [$cipher -mode cbc -dir decrypt -key $key -- $sealed]
        list $cipher [sha1::sha1 -hex -- $sealed] [string equal $opened $plain]
    }] \n
}
show rc4 {rc4::rc4 -hex -key secret [string range $::text 0 99]}
show {base64 base32 base32::hex ascii85 uuencode yencode} {
    set bytes [binary format c* {0 1 2 127 -128 -1 10 13 61 46}][string range $::text 0 40]
    join [lmap codec {base64 base32 base32::hex ascii85 uuencode yencode} {
        set coded [${codec}::encode $bytes]
        list $codec [hex $coded] [string equal [${codec}::decode $coded] $bytes]
    }] \n
}
show asn {
    set record [asn::asnSequence [asn::asnInteger -70000] [asn::asnBoolean 1] \
        [asn::asnUTF8String "caf\u00e9"] [asn::asnObjectIdentifier {1 2 840 113549}] \
        [asn::asnOctetString bytes]]
    set shown [hex $record]
    asn::asnGetSequence record fields
    asn::asnGetInteger fields number
    list $shown $number
}
show bee {
    set coded [bee::encodeDictArgs name [bee::encodeString tcl] \
        sizes [bee::encodeListArgs [bee::encodeNumber 1] [bee::encodeNumber -20]]]
    list $coded [bee::decode $coded]
}
show pki {
    set key [dict create type rsa l 256 e 65537 \
        p 0xe2f4b1c7d3a5968f7b1d3c5e7f9a1b57 q 0xd1a3c5e7f90b2d4f6183a5c7e90b2dad]
    dict set key n [expr {[dict get $key p] * [dict get $key q]}]
    pki::encrypt -hex -nopad -pub -- "thirty-two bytes, padded by hand" $key
}
show {tar fileutil} {
    file mkdir box/inner
    fileutil::writeFile box/a.txt $::text
    fileutil::writeFile box/inner/b.txt short
    tar::create box.tar {box/a.txt box/inner/b.txt}
    list [tar::contents box.tar] [tar::get box.tar box/inner/b.txt] \
        [lsort [fileutil::findByPattern box *.txt]] [fileutil::fileType box/a.txt]
}
show {tcl::chan::string tcl::chan::fifo tcl::transform::rot tcl::transform::hex} {
    set channel [tcl::chan::string [string range $::text 0 60]]
    tcl::transform::rot $channel 13
    set turned [read $channel]
    close $channel
    set channel [tcl::chan::fifo]
    puts $channel $turned
    flush $channel
    list [gets $channel] [close $channel]
}
