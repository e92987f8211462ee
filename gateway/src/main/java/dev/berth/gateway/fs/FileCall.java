package dev.berth.gateway.fs;

import dev.berth.Bytes;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.Name;
import dev.berth.client.VolumePath;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.http.Percent;
import dev.berth.gateway.http.Query;
import dev.berth.gateway.http.Request;
import java.util.stream.Stream;

/** What an operation works with. */
record FileCall(Call call, VolumePath path) {
  Request request() {
    return call.request();
  }

  Query query() {
    return request().query();
  }

  FileSystem files() {
    return call.files();
  }

  /** Returns the directory that holds a path's last name. */
  FileId parentOf(VolumePath file) {
    return files().resolve(file.parent()).id();
  }

  /** Each segment is decoded alone, so that an encoded slash is an error and not a separator. */
  static VolumePath decodePath(String encoded) {
    return pathOf(Stream.of(encoded.split("/", -1)).map(Percent::decode));
  }

  /** Unlike a shell, this refuses {@code .} and {@code ..}: a path means only what it says. */
  static VolumePath pathOf(Stream<Bytes> segments) {
    return new VolumePath(segments.filter(segment -> !segment.isEmpty()).map(Name::new).toList());
  }
}
