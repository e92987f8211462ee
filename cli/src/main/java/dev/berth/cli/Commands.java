package dev.berth.cli;

import dev.berth.cli.archive.ArchiveCommand;
import dev.berth.cli.archive.RestoreCommand;
import dev.berth.cli.archive.VerifyCommand;
import dev.berth.cli.bench.BenchCommand;
import dev.berth.cli.cluster.LeaseManagerCommand;
import dev.berth.cli.cluster.StatusCommand;
import dev.berth.cli.key.KeyCommand;
import dev.berth.cli.mount.MountCommand;
import dev.berth.cli.serve.ServeCommand;
import dev.berth.cli.snapshot.JobCommand;
import dev.berth.cli.snapshot.SnapshotCommand;
import dev.berth.cli.tree.CatCommand;
import dev.berth.cli.tree.CpCommand;
import dev.berth.cli.tree.DuCommand;
import dev.berth.cli.tree.FindCommand;
import dev.berth.cli.tree.LaminateCommand;
import dev.berth.cli.tree.LsCommand;
import dev.berth.cli.tree.MkdirCommand;
import dev.berth.cli.tree.MvCommand;
import dev.berth.cli.tree.RmCommand;
import dev.berth.cli.tree.StatCommand;
import dev.berth.cli.tree.WarmCommand;
import dev.berth.cli.upkeep.FsckCommand;
import dev.berth.cli.upkeep.GcCommand;
import dev.berth.cli.upkeep.QuotaCommand;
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
    ALL.put("archive", ArchiveCommand.class);
    ALL.put("restore", RestoreCommand.class);
    ALL.put("verify", VerifyCommand.class);
    ALL.put("serve", ServeCommand.class);
    ALL.put("mount", MountCommand.class);
    ALL.put("key", KeyCommand.class);
    ALL.put("passphrase", PassphraseCommand.class);
    ALL.put("ls", LsCommand.class);
    ALL.put("stat", StatCommand.class);
    ALL.put("cat", CatCommand.class);
    ALL.put("du", DuCommand.class);
    ALL.put("find", FindCommand.class);
    ALL.put("mkdir", MkdirCommand.class);
    ALL.put("mv", MvCommand.class);
    ALL.put("cp", CpCommand.class);
    ALL.put("rm", RmCommand.class);
    ALL.put("warm", WarmCommand.class);
    ALL.put("laminate", LaminateCommand.class);
    ALL.put("snapshot", SnapshotCommand.class);
    ALL.put("job", JobCommand.class);
    ALL.put("quota", QuotaCommand.class);
    ALL.put("gc", GcCommand.class);
    ALL.put("fsck", FsckCommand.class);
    ALL.put("status", StatusCommand.class);
    ALL.put("bench", BenchCommand.class);
    ALL.put("lease-manager", LeaseManagerCommand.class);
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
      if (field.isAnnotationPresent(Mixin.class)) {
        collectFlags(field.getType(), flags);
      }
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
