# What tclsh 8.6.13 answers, for the generated cases that 8.6.16 answers differently.
# The interpreter follows 8.6.13. See `report` in generate.tcl.
#
# If a generator changes, run its test with a later tclsh. For each case that then
# differs because Tcl has changed, add the script and 8.6.13's result here.

# A number is taken for the hour, but is out of range. 8.6.13 makes the time of day
# -1 second, whereas 8.6.16 goes on counting hours.
recorded {clock scan last -base -43698354305 -timezone :America/Sao_Paulo} -43698430413
recorded {clock scan last -base 1877725044 -timezone AAA-3BBB} 1877716799
recorded {clock scan {epoch last am month} -base 33460390251 -timezone -08} 2707199
recorded {clock scan {5-jan-70 99} -base -1232880343 -timezone :Europe/Berlin} 341999
recorded {clock scan {99 est} -base -55120910771 -timezone :America/Sao_Paulo} -55120935601
recorded {clock scan {3/4/99 weeks 99} -base 555862452 -timezone :UTC} 921110399
recorded {clock scan {today last} -base -850319666 -timezone :Europe/Berlin} -850352401
recorded {clock scan {31 3/4/99} -base 1636347600 -timezone :Europe/Berlin} 920501999
recorded {clock scan 99 -base 1616891400 -timezone :UTC} 1616889599
recorded {clock scan {3/4 99} -base -46901595291 -timezone +0530} -46919712601
recorded {clock scan {mon 99} -base -1564476258 -timezone +0530} -1564291801
recorded {clock scan {epoch z 31} -base -463436575 -timezone :America/New_York} -1
recorded {clock scan 99 -base 752574081 -timezone :America/Sao_Paulo} 752551199
recorded {clock scan {3/4/99 99} -base 2879685726 -timezone :America/New_York} 920523599
recorded {clock scan {2004 3/4 now} -base 1023949131 -timezone :Asia/Kathmandu} 1015179299
recorded {clock scan 31 -base 1616801400 -timezone AAA-11BBB,M10.1.0,M4.1.0/3} 1616759999
recorded {clock scan {5 day z last} -base 25327273146 -timezone :America/New_York} 25327641599
recorded {clock scan {31 am} -base 1635555600 -timezone AAA-3BBB} 1635537599
recorded {clock scan {2004-02-29 last est} -base -428074870 -timezone AAA-3BBB} 1078030799
recorded {clock scan {99 am} -base 1615620600 -timezone :UTC} 1615593599
recorded {clock scan last -base -4762154815 -timezone AAA-3BBB} -4762206001
recorded {clock scan 31 -base 1636176600 -timezone :Australia/Lord_Howe} 1636117199
recorded {clock scan {0930 3/4} -base -822520924 -timezone :UTC} -846720001
recorded {clock scan {0930 am} -base 1825654727 -timezone AAA-11BBB,M10.1.0,M4.1.0/3} 1825588799
recorded {clock scan {20040229 31} -base -355241134 -timezone :Australia/Lord_Howe} 1077973199
recorded {clock scan {0930 5-jan-70} -base -526263514 -timezone :Asia/Kathmandu} 325799
recorded {clock scan 99 -base 1615699800 -timezone :Asia/Kathmandu} 1615659299
recorded {clock scan 31 -base 1616808600 -timezone :America/New_York} 1616731199
recorded {clock scan {last z years} -base 11048322809 -timezone :Europe/Berlin} 11079935999
recorded {clock scan {Friday 99} -base 1852518275 -timezone AAA-11BBB,M10.1.0,M4.1.0/3} 1852549199
recorded {clock scan {epoch last} -base -1122357253 -timezone AAA-3BBB} -10801
recorded {clock scan 31 -base 2167591385 -timezone -08} 2167545599
recorded {clock scan {5-jan-70 31} -base -1034679084 -timezone :Australia/Lord_Howe} 309599
recorded {clock scan last -base 2007371278 -timezone :Asia/Kathmandu} 2007310499
recorded {clock scan {last T} -base 863975505 -timezone :Asia/Kathmandu} 863938799
recorded {clock scan 31 -base 1616981400 -timezone :Europe/Berlin} 1616968799
recorded {clock scan {3/4 1 mon last} -base -22071049112 -timezone :Asia/Kathmandu} -22083860477
recorded {clock scan {+0100 99} -base -1578950418 -timezone :UTC} -1578963601
recorded {clock scan {last epoch} -base 1354370033 -timezone :America/Sao_Paulo} 10799
recorded {clock scan {2004 3/4} -base 1635557400 -timezone :Asia/Kathmandu} 1614795299
recorded {clock scan {31 est} -base -1620190450 -timezone -08} -1620241201
recorded {clock scan {z last} -base -50340558887 -timezone AAA5BBB} -50340614401
recorded {clock scan {0930 2 Feb.} -base -107553162 -timezone :Europe/Berlin} -123469201
recorded {clock scan {2004 99 now} -base 1526303133 -timezone :Europe/Berlin} 1526248799
recorded {clock scan {yesterday years 2004 pm} -base 1616812200 -timezone -08} 1648195199
recorded {clock scan {now 99 20040229} -base -599538455 -timezone :UTC} 1078012799

# The index is past the end of the text. 8.6.16 leaves out the last character.
recorded "tcl_startOfPreviousWord {\u00e97 7} 5" 3
recorded "tcl_startOfPreviousWord { 7   \n_} 8" 6
recorded {tcl_startOfPreviousWord {7 7} 3} 2
recorded "tcl_startOfPreviousWord \u00e9 3" 0
recorded "tcl_startOfPreviousWord { _\n_\n\n_} 12" 6
recorded "tcl_startOfPreviousWord {7\u00e9\n,7\u00e9 \u00e9} 8" 7
recorded "tcl_startOfPreviousWord {7\u00e9a7_7 \u00e9} 8" 7
recorded {tcl_startOfPreviousWord { 7} 3} 1
recorded {tcl_startOfPreviousWord {, _} 3} 2
recorded {tcl_startOfPreviousWord 7 1} 0
recorded "tcl_startOfPreviousWord {,\n,aa \u00e9} 12" 6
recorded {tcl_startOfPreviousWord ,,a 3} 2
recorded "tcl_startOfPreviousWord {_\u00e9_ \n, a} 8" 7
recorded {tcl_startOfPreviousWord a 2} 0
recorded {tcl_startOfPreviousWord 7,a 8} 2
recorded {tcl_startOfPreviousWord _ 1} 0
recorded "tcl_startOfPreviousWord {\n\n\u00e9\n\u00e9} 12" 4
recorded "tcl_startOfPreviousWord {__\n\n\u00e9\u00e9, a} 12" 8
recorded "tcl_startOfPreviousWord {\n\u00e9  \u00e9\n\n \u00e9} 12" 8
recorded {tcl_startOfPreviousWord {a_ a} 8} 3
recorded {tcl_startOfPreviousWord {  a7 a} 8} 5
recorded "tcl_startOfPreviousWord {a\n7\naa \u00e9} 8" 7
recorded "tcl_startOfPreviousWord {,\n\u00e9\n7} 8" 4
recorded "tcl_startOfPreviousWord ,\u00e9 12" 1
