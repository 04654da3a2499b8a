# Exact and floating-point computation.
source [file join [file dirname [info script]] lib work.tcl]

show math::bignum {
    set n [math::bignum::pow [math::bignum::fromstr 12345] [math::bignum::fromstr 40]]
    list [math::bignum::tostr $n] [math::bignum::tostr [math::bignum::sqrt $n] 16]
}
show math::bigfloat {
    set two [math::bigfloat::fromstr 2.0 60]
    lmap value [list [math::bigfloat::pi 80] [math::bigfloat::sqrt $two] \
        [math::bigfloat::log $two] [math::bigfloat::sin $two]] {math::bigfloat::tostr $value}
}
show math::exact {
    set value [[math::exact::exactexpr {exp(1) * sqrt(2)}] ref]
    try {$value asFloat 100} finally {$value unref}
}
show math::decimal {
    math::decimal::tostr [math::decimal::divide [math::decimal::fromstr 1.10] \
        [math::decimal::fromstr 7]]
}
show {math math::numtheory math::roman} {
    list [math::numtheory::primeFactors 600851475143] [math::numtheory::firstNprimes 40] \
        [math::numtheory::totient 5040] [math::choose 60 30] [math::roman::toroman 1987]
}
show math::statistics {
    set x [lmap word [prose 300] {string length $word}]
    set y [lmap word [prose 300] {scan $word %c}]
    list [math::statistics::basic-stats $x] [math::statistics::linear-model $x $y] \
        [math::statistics::quantiles $y {0.1 0.5 0.9}] \
        [math::statistics::histogram {2 4 6} $x] [math::statistics::cdf-gamma 2.5 1.5 3]
}
show math::linearalgebra {
    set matrix [math::linearalgebra::mkHilbert 6]
    list [math::linearalgebra::solveGauss $matrix {1 2 3 4 5 6}] \
        [math::linearalgebra::det $matrix] \
        [lindex [math::linearalgebra::determineSVD $matrix] 1]
}
show {math::calculus math::optimize math::interpolate} {
    proc ::wave {x} {expr {sin($x) * exp(-$x / 4.0)}}
    proc ::valley {x y} {expr {100 * ($y - $x**2)**2 + (1 - $x)**2}}
    list [math::calculus::integral 0 10 200 ::wave] [math::calculus::romberg ::wave 0 10] \
        [math::optimize::nelderMead ::valley {-1.2 1}] \
        [math::interpolate::neville {0 1 2 3} {1 3 2 5} 1.5]
}
show {math::fourier math::complexnumbers math::polynomials math::special} {
    set cubic [math::polynomials::polynomial {1 -2 0 4}]
    list [math::fourier::dft {1 2 3 4 5 6 7 8 9 10 11 12}] \
        [math::complexnumbers::pow {1 2} {0.5 -1}] \
        [math::polynomials::multPolyn $cubic [math::polynomials::derivPolyn $cubic]] \
        [math::special::J0 3.5] [math::special::erf 0.7]
}
show math::geometry {
    set shape {0 0 10 0 12 7 4 11 -2 6}
    list [math::geometry::areaPolygon $shape] [math::geometry::pointInsidePolygon {3 3} $shape] \
        [math::geometry::findLineIntersection {0 0 3 7} {0 5 9 1}]
}
