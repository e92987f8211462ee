package dev.berth.maintenance.image;

import static java.util.Objects.requireNonNull;

import dev.berth.Bytes;
import dev.berth.client.inode.BuiltIn;
import dev.berth.client.inode.Inode;
import dev.berth.client.inode.InodeId;
import dev.berth.client.leader.StoredDirectory;
import dev.berth.client.node.StoredTree;
import dev.berth.metatable.CatalogWriter;
import dev.berth.metatable.Row;
import dev.berth.prt.format.Damage;
import dev.berth.prt.format.Decoder;
import dev.berth.prt.format.DirectoryId;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.runtime.Scheduler;
import dev.berth.prt.scratch.Scratch;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** A snapshot's own registries: they know only its files, and count only the names that it has. */
final class Registries {
  private final Map<DirectoryId, StoredDirectory> source = new LinkedHashMap<>();
  private final Map<DirectoryId, Scratch.SpillMap> rows = new HashMap<>();
  private final Scratch.SpillMap homes;

  Registries(StoredTree tree, Scheduler scheduler, Scratch scratch) {
    scheduler
        .await(Futures.collect(BuiltIn.registries().stream().map(tree::open).toList()))
        .forEach(registry -> source.put(registry.directory().id(), registry.directory()));
    source.keySet().forEach(registry -> rows.put(registry, scratch.newMap()));
    this.homes = scratch.newMap();
  }

  /** If none does, no file of the tree need be looked at. */
  boolean trackAnyFile() {
    return source.values().stream().anyMatch(StoredDirectory::tracksAnyFile);
  }

  /** Notes a file whose inode is among a directory's rows. */
  void held(Inode file, DirectoryId holder) {
    if (file.needsLocationIn(holder)) {
      put(file.id(), StoredDirectory.locationRow(file.id().number(), holder));
    }
  }

  /** Notes one name of a hard-linked file. */
  void named(InodeId file) {
    DirectoryId registry = BuiltIn.registry(file.number());
    Inode inode =
        requireNonNull(source.get(registry))
            .linked(file.number())
            .orElseThrow(() -> Damage.of(registry, "a hard link leads to no inode"));
    long names =
        requireNonNull(rows.get(registry))
            .get(StoredDirectory.linkedRow(inode).key())
            .map(counted -> Inode.read(new Decoder(counted, registry)).links())
            .orElse(0L);
    put(file, StoredDirectory.linkedRow(inode.withLinks(names + 1)));
  }

  /** A file is first looked for at home. If that is outside, it must not read as it was born. */
  void writeTo(CatalogWriter catalog, Predicate<DirectoryId> inside) {
    for (DirectoryId registry : source.keySet()) {
      Scratch.SpillMap own = requireNonNull(rows.get(registry));
      if (own.keys().hasNext()) {
        catalog.add(registry, own.entries(Row::new), List.of());
      }
    }
    homes
        .entries((key, unused) -> DirectoryId.read(new Decoder(key, "id")))
        .forEachRemaining(
            home -> {
              if (!inside.test(home)) {
                catalog.add(home, Collections.emptyIterator(), List.of());
              }
            });
  }

  private void put(InodeId file, Row row) {
    requireNonNull(rows.get(BuiltIn.registry(file.number()))).put(row.key(), row.value());
    homes.put(file.home().toBytes(), Bytes.EMPTY);
  }
}
