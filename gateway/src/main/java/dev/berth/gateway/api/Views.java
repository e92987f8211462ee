package dev.berth.gateway.api;

import dev.berth.client.ContentWriter;
import dev.berth.client.Credentials;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The views of the volume that one request uses, and that no other shares. Not thread-safe. */
public final class Views implements AutoCloseable {
  private final ServedVolume volume;
  private final Map<Credentials, ServedFileSystem> used = new LinkedHashMap<>();
  private final List<ContentWriter> writers = new ArrayList<>();

  public Views(ServedVolume volume) {
    this.volume = volume;
  }

  public ServedFileSystem of(Credentials caller) {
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
    used.values().forEach(ServedFileSystem::sync);
  }

  @Override
  public void close() {
    writers.forEach(ContentWriter::close);
  }
}
