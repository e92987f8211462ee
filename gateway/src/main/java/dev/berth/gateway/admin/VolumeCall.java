package dev.berth.gateway.admin;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.api.Call;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.fs.FileApi;
import dev.berth.gateway.http.Query;

/** What an operation works with. */
record VolumeCall(Call call, ServedVolume volume, SnapshotKeeper snapshots, FileApi fileApi) {

  User user() {
    return call.caller().user();
  }

  Query query() {
    return call.request().query();
  }
}
