package dev.berth.gateway.api;

import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import java.util.LinkedHashMap;
import java.util.Map;

/** The views of the volume that one request uses, and that no other shares. Not thread-safe. */
public final class Views {
  private final Volume volume;
  private final Map<Credentials, FileSystem> used = new LinkedHashMap<>();

  public Views(Volume volume) {
    this.volume = volume;
  }

  public FileSystem of(Credentials caller) {
    return used.computeIfAbsent(caller, volume::fileSystem);
  }

  /** Makes durable whatever any of them has changed or seen. */
  public void sync() {
    used.values().forEach(FileSystem::sync);
  }
}
