package dev.berth.maintenance.sim;

import dev.berth.maintenance.sim.History.Effect;
import java.util.Map;
import java.util.TreeMap;

/**
 * An immutable model of a tree, for a {@link History}. Each file has a tag of its own, which starts
 * with {@code d} for a directory.
 *
 * @param entries from "directory/name" to a tag
 */
record Namespace(Map<String, String> entries) {
  static final String ROOT = "d";
  static final String OK = "ok";
  static final String NOTHING = "nothing";

  Effect<Namespace> lookup(String directory, String name) {
    return same(
        exists(directory) ? entries.getOrDefault(directory + "/" + name, NOTHING) : "ESTALE");
  }

  Effect<Namespace> subdirectory(String directory, String name) {
    Effect<Namespace> found = lookup(directory, name);
    return found.result().startsWith("f") ? same(NOTHING) : found;
  }

  Effect<Namespace> add(String directory, String name, String tag, boolean replace) {
    String old = entries.get(directory + "/" + name);
    if (!exists(directory)) {
      return same("ESTALE");
    }
    return old != null && !replace
        ? same("EEXIST")
        : isDirectory(old) ? same("EISDIR") : change(null, directory + "/" + name, tag);
  }

  Effect<Namespace> link(String tag, String directory, String name) {
    return exists(tag) ? add(directory, name, tag, false) : same("ESTALE");
  }

  Effect<Namespace> remove(String directory, String name, boolean isDirectory) {
    String old = entries.get(directory + "/" + name);
    String refusal =
        !exists(directory) ? "ESTALE" : old == null ? "ENOENT" : irreplaceable(old, isDirectory);
    return refusal != null ? same(refusal) : change(directory + "/" + name, null, null);
  }

  Effect<Namespace> rename(String from, String oldName, String to, String newName) {
    String moved = entries.get(from + "/" + oldName);
    String old = entries.get(to + "/" + newName);
    if (!exists(from) || !exists(to) || moved == null || moved.equals(old)) {
      return same(!exists(from) || !exists(to) ? "ESTALE" : moved == null ? "ENOENT" : OK);
    }
    for (String above = to; !above.equals(ROOT); above = parent(above)) {
      if (above.equals(moved)) {
        return same("EINVAL");
      }
    }
    String refusal = old == null ? null : irreplaceable(old, isDirectory(moved));
    return refusal != null
        ? same(refusal)
        : change(from + "/" + oldName, to + "/" + newName, moved);
  }

  private String irreplaceable(String old, boolean byDirectory) {
    if (isDirectory(old) != byDirectory) {
      return byDirectory ? "ENOTDIR" : "EISDIR";
    }
    return entries.keySet().stream().anyMatch(key -> key.startsWith(old + "/"))
        ? "ENOTEMPTY"
        : null;
  }

  private String parent(String directory) {
    String key =
        entries.entrySet().stream()
            .filter(entry -> entry.getValue().equals(directory))
            .findFirst()
            .orElseThrow()
            .getKey();
    return key.substring(0, key.indexOf('/'));
  }

  private boolean exists(String tag) {
    return tag.equals(ROOT) || entries.containsValue(tag);
  }

  private static boolean isDirectory(String tag) {
    return tag != null && tag.startsWith("d");
  }

  Effect<Namespace> same(String result) {
    return new Effect<>(this, result);
  }

  private Effect<Namespace> change(String removed, String added, String tag) {
    Map<String, String> changed = new TreeMap<>(entries);
    if (removed != null) {
      changed.remove(removed);
    }
    if (added != null) {
      changed.put(added, tag);
    }
    return new Effect<>(new Namespace(changed), OK);
  }
}
