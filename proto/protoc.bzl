"""Runs the system's protoc."""

def protoc(name, src, suffixes, generator, plugin = None):
    """Generates code from one file, whose import path is relative to this package.

    Args:
      name: The rule's name.
      src: The .proto file.
      suffixes: What the generator puts in place of ".proto", one for each output.
      generator: The NAME of protoc's --NAME_out.
      plugin: The program that implements the generator, unless protoc does.
    """
    package = native.package_name()
    flags = ["--proto_path=" + package, "--%s_out=$(GENDIR)/%s" % (generator, package)]
    if plugin:
        flags.append("--plugin=protoc-gen-%s=$$(command -v %s)" % (generator, plugin))
    native.genrule(
        name = name,
        srcs = [src],
        outs = [src[:-len(".proto")] + suffix for suffix in suffixes],
        cmd = "protoc %s $<" % " ".join(flags),
    )
