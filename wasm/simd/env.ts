// AssemblyScript names an import's module after its file. The merge knows the native module as "env".
export declare function nativeEliminate(panel: usize, rows: i32, own: i32, width: i32, front: usize): bool;
export declare function nativeSubstitute(panel: usize, rows: i32, width: i32, x: usize): f64;
export declare function nativeInvert(panel: usize, rows: i32, width: i32, covariance: usize, stride: i32): void;
