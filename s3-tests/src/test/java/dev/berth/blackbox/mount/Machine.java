package dev.berth.blackbox.mount;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;

/** A directory to mount in and run scripts in. Closing leaves no process and no mount behind. */
final class Machine implements AutoCloseable {
  final Program berth;

  private final Deque<Runnable> cleaners = new ArrayDeque<>();

  Machine(Path home, Map<String, String> variables) {
    berth = Program.berth(home).withVariables(variables);
  }

  /** Mounts on a subdirectory, which is made if need be, and waits until it can be used. */
  Running mount(String directory, String... flags) {
    shell("ls | grep -qx " + directory + " || mkdir " + directory);
    Running mount = berth.withArguments("mount", directory).start(flags);
    unmountAtEnd(directory);
    cleaners.push(mount::close);
    mount.awaitOutput("Mounted ");
    return mount;
  }

  void unmountAtEnd(String directory) {
    cleaners.push(() -> berth.inShell("umount --force --lazy " + directory).run());
  }

  /** Runs a script that must succeed, in which {@code "$0"} is Berth. */
  Result shell(String script) {
    return berth.inShell("set -e\n" + script).ok();
  }

  /** Runs a Python program that must succeed. */
  Result python(String program) {
    return pythonProgram(program).ok();
  }

  Program pythonProgram(String program) {
    String imports = "import errno, fcntl, mmap, os, signal, struct, sys\n";
    return Program.of(berth.directory(), "/usr/bin/python3", "-uc", imports + program);
  }

  @Override
  public void close() {
    cleaners.forEach(Runnable::run);
  }
}
