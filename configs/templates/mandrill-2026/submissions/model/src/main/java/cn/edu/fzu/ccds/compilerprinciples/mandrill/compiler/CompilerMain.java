package cn.edu.fzu.ccds.compilerprinciples.mandrill.compiler;

import cn.edu.fzu.ccds.compilerprinciples.mandrill.Toolkit;

public final class CompilerMain {
    public static void main(String[] args) throws Exception {
        Toolkit.run(args[0], "-o", args[1]);
    }
}
