package require math::bignum
set a [math::bignum::fromstr [string repeat 1234567 40]]
set b [math::bignum::pow $a [math::bignum::fromstr 6]]
puts [string range [math::bignum::tostr [math::bignum::div $b [math::bignum::add $a $a]]] 0 59]
puts [math::bignum::tostr [math::bignum::sqrt [math::bignum::fromstr [string repeat 98 60]]]]
