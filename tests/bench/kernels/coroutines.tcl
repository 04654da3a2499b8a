# A pipeline of generators.
proc numbers {} {
    yield
    while 1 {yield [incr n]}
}
proc without {source divisor} {
    yield
    while 1 {
        set n [$source]
        if {$n % $divisor} {yield $n}
    }
}
proc run {count} {
    coroutine ::all numbers
    coroutine ::odd without ::all 2
    coroutine ::few without ::odd 3
    for {set i 0} {$i < $count} {incr i} {incr sum [few]}
    return $sum
}
puts [run 200000]
