package dev.berth.cli;

import java.util.List;

/** The process: real streams, raw arguments, signals and the exit code. */
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    Logging.install();
    Invocation invocation = new Invocation(Terminal.system());
    Runtime.getRuntime().addShutdownHook(new Thread(invocation::stop, "berth-stop"));
    List<String> arguments = Arguments.ofThisProcess(args);
    System.exit(invocation.run(arguments).number());
  }
}
