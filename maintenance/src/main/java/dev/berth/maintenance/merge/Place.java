package dev.berth.maintenance.merge;

import dev.berth.Bytes;
import dev.berth.client.FileId;
import dev.berth.client.Name;

/**
 * A directory of the target.
 *
 * @param hadInput the job's input was taken from here, so what is missing has been removed
 */
record Place(FileId id, Bytes path, boolean hadInput) {
  Bytes pathOf(Name name) {
    return join(path, name);
  }

  static Bytes join(Bytes directory, Name name) {
    Bytes slash = Bytes.utf8("/");
    return (directory.equals(slash) ? slash : directory.concat(slash)).concat(name.bytes());
  }
}
