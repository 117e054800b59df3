(** TRUSTED: Python's floats as exact numbers, the reals and ∞. Definitions only. *)

From Coq Require Export Reals.
From KCenter Require Export Source.Python.
Local Open Scope R_scope.

Inductive number := Finite (r : R) | Infinite.

Definition number_le (a b : number) : bool :=
  match a, b with
  | Finite a, Finite b => if Rle_dec a b then true else false
  | Infinite, Finite _ => false
  | _, Infinite => true
  end.

#[export] Instance exact : numbers number := {
  float_of z := Finite (IZR z);
  infinity := Infinite;
  float_le := number_le;
  float_lt a b := negb (number_le b a);
  float_eq a b := number_le a b && number_le b a;
  float_add a b := match a, b with Finite a, Finite b => Some (Finite (a + b)) | _, _ => None end;
  float_mul a b :=
    match a, b with
    | Finite a, Finite b => Some (Finite (a * b))
    | Finite a, Infinite => if Rlt_dec 0 a then Some Infinite else None
    | _, _ => None
    end;
  float_div a b :=
    match a, b with
    | Finite a, Finite b => if Rlt_dec 0 b then Some (Finite (a / b)) else None
    | _, _ => None
    end;
  math_pow a i :=
    match a with
    | Finite a => if Rlt_dec 0 a then Some (Finite (powerRZ a i)) else None
    | _ => None
    end;
  math_log a base :=
    match a, base with
    | Finite a, Finite base =>
        if Rlt_dec 0 a then if Rlt_dec 1 base then Some (Finite (ln a / ln base)) else None else None
    | _, _ => None
    end;
  math_ceil a := match a with Finite a => Some (1 - up (- a))%Z | _ => None end
}.
