package dev.berth.cli;

import java.lang.reflect.Field;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Every command, in the order of the help. Only the one that runs is initialised. */
final class Commands {
  private static final Map<String, Class<? extends Subcommand>> ALL = new LinkedHashMap<>();

  static {
    ALL.put("init", InitCommand.class);
  }

  private Commands() {}

  static Set<String> names() {
    return ALL.keySet();
  }

  static Class<? extends Subcommand> typeOf(String name) {
    Class<? extends Subcommand> type = ALL.get(name);
    if (type == null) {
      String advice = Text.suggest(name, names(), "see 'berth --help'");
      throw new UsageException("there is no command '" + name + "'; " + advice);
    }
    return type;
  }

  /** Returns the long flags that a file may set, without dashes and without building a parser. */
  static Set<String> flagsOf(String name) {
    Set<String> flags = new TreeSet<>();
    collectFlags(GlobalFlags.class, flags);
    collectFlags(typeOf(name), flags);
    flags.remove("config");
    return flags;
  }

  private static void collectFlags(Class<?> type, Set<String> flags) {
    for (Field field : type.getDeclaredFields()) {
      Option option = field.getAnnotation(Option.class);
      if (option != null) {
        for (String name : option.names()) {
          if (name.startsWith("--")) {
            flags.add(name.substring(2));
          }
        }
      } else if (field.isAnnotationPresent(Mixin.class)
          || field.isAnnotationPresent(ArgGroup.class)) {
        collectFlags(field.getType(), flags);
      }
    }
    if (type.getSuperclass() != null) {
      collectFlags(type.getSuperclass(), flags);
    }
  }
}
