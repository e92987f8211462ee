package dev.berth.gateway.api;

import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.FileSystem;
import dev.berth.client.Volume;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The views of the volume that one request uses, and that no other shares. Not thread-safe. */
public final class Views implements AutoCloseable {
  private final Volume volume;
  private final Map<Credentials, FileSystem> used = new LinkedHashMap<>();
  private final List<ContentWriter> writers = new ArrayList<>();

  public Views(Volume volume) {
    this.volume = volume;
  }

  public FileSystem of(Credentials caller) {
    return used.computeIfAbsent(caller, volume::fileSystem);
  }

  /** Starts content that the garbage collector leaves alone until the request has ended. */
  public ContentWriter newContent(Credentials caller) {
    ContentWriter writer = of(caller).newContent(ContentWriter.Urgency.IMMEDIATE);
    writers.add(writer);
    return writer;
  }

  /** Makes durable whatever any of them has changed or seen. */
  public void sync() {
    used.values().forEach(FileSystem::sync);
  }

  @Override
  public void close() {
    writers.forEach(ContentWriter::close);
  }
}
