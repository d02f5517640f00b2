package cn.edu.fzu.ccds.compilerprinciples.mandrill;

import java.util.ArrayList;
import java.util.List;

public final class Toolkit {
    /** Runs toolkit on this process's own streams, and ends with its status. */
    public static void run(String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of("toolkit", "--lang", "mandrill-2026"));
        command.addAll(List.of(arguments));
        System.exit(new ProcessBuilder(command).inheritIO().start().waitFor());
    }
}
