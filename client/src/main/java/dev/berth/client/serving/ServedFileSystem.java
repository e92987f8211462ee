package dev.berth.client.serving;

import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.Optional;

/** A view of a tree, with what a front end needs besides. Every view is one. */
public interface ServedFileSystem extends FileSystem {
  static ServedFileSystem of(FileSystem view) {
    return (ServedFileSystem) view;
  }

  /**
   * Returns a directory outside the tree, made on first use, for a front end's own state such as
   * unfinished uploads. It works like any other. Only the superuser may ask.
   */
  FileId hiddenDirectory(Name purpose);

  /**
   * Finds a name that leads to a directory, and nothing if it is free or another file's. Unlike
   * {@link #lookup} it seldom has to ask another node, so it is the way to walk a path.
   */
  Optional<FileId> subdirectory(FileId directory, Name name);

  /**
   * Like {@link #stat} for a directory, but its size, link count and times may be old. It seldom
   * has to ask another node, so settings that every request needs belong in its labels.
   */
  Stat settings(FileId directory);

  /** Returns the tree below a directory as a map from keys to files. */
  KeySpace keys(FileId directory, KeySpace.Versioning versioning);

  /**
   * Returns whether a file is a directory or is somewhere below it. A file that has been
   * hard-linked does not know its names, and counts as being everywhere. It seldom has to ask
   * another node about the directories in between.
   */
  boolean contains(FileId directory, FileId file);
}
