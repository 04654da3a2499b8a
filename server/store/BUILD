# The databases that hold durable sessions, and the threads that wait for them.

cc_library(
    name = "store",
    srcs = [
        "garbage_collector.cc",
        "postgres.cc",
        "postgres_connection.cc",
        "postgres_connection.h",
        "revision.cc",
        "schema.cc",
        "schema.h",
        "sqlite.cc",
        "store.cc",
        "store_threads.cc",
    ],
    hdrs = [
        "database.h",
        "garbage_collector.h",
        "revision.h",
        "store.h",
        "store_threads.h",
    ],
    linkopts = ["-pthread"],
    visibility = [
        "//server:__pkg__",
        "//server/resources:__pkg__",
        "//server/session:__pkg__",
    ],
    deps = [
        "//common:failure_cause",
        "//common:mutex",
        "//common:status_macros",
        "//common:text",
        "//server/base:log",
        "//server/base:options",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:libpq",
        "//third_party:sqlite",
    ],
)

cc_test(
    name = "store_test",
    size = "small",
    srcs = ["store_test.cc"],
    deps = [
        ":store",
        "//third_party:gtest_main",
    ],
)
