package dev.berth.cli;

import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions.Creation;
import dev.berth.client.VolumePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

/** A command whose first word says what to do. */
public abstract class ActionCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "ACTION", description = "One of those above.")
  protected String action = "";

  @Parameters(index = "1..*", paramLabel = "ARGUMENT", description = "What the action takes.")
  protected List<String> operands = new ArrayList<>();

  /** Checks the number of operands against a synopsis such as {@code NAME [SNAPSHOT]}. */
  protected final void expect(String... synopsis) {
    if (operands.size() > synopsis.length) {
      throw new UsageException("'" + operands.get(synopsis.length) + "' is one argument too many");
    }
    if (operands.size() < synopsis.length && !synopsis[operands.size()].startsWith("[")) {
      throw new UsageException(action + " takes " + String.join(" ", synopsis));
    }
  }

  /** Refuses a flag that was given to another action than its own. */
  protected final void onlyFor(String owner, String flag, @Nullable Object value) {
    if (value != null && !action.equals(owner)) {
      throw new UsageException("only " + owner + " takes " + flag);
    }
  }

  protected final Optional<String> optional(int index) {
    return operands.stream().skip(index).findFirst();
  }

  protected final VolumePath path(int index) {
    try {
      return Converters.volumePath(operands.get(index));
    } catch (TypeConversionException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  protected final void print(Json forPrograms, List<String> forPeople) {
    if (json()) {
      out().json(forPrograms);
    } else {
      forPeople.forEach(out()::line);
    }
  }

  /** The names of snapshots and jobs are the same in every tree, so this opens no other. */
  protected final Volume openNames() {
    return open(volumeOptions().withCreation(Creation.NEVER));
  }

  protected final Volume openNamesToChange() {
    tree().requireWritable();
    return openNames();
  }
}
